"""What a solve returns, and the reports made from it."""
