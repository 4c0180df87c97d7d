"""The published models: stage, agefis, gemina and emerald."""
