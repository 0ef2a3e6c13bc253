"""The dashboard as a web site: the page around it, and the server. Nothing else imports this."""
