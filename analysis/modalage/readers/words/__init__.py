"""What single cells, names and titles mean. Every step of the reading asks here."""
