"""How the page looks and speaks: its files, colours and words, and its plain Panel parts."""
