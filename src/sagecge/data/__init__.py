"""SAMs and regional databases: read, classify, balance, aggregate, write."""
