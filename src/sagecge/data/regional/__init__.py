"""Multi-regional databases."""
