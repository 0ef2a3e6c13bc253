"""How the page looks: its files, colours, and the plain Panel parts that the rest is made of."""
