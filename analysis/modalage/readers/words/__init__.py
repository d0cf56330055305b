"""What single cells, names and sentences mean. Every step of the reading asks here."""
