"""What plugins are made of and exchange: the four protocols, their values and options."""
