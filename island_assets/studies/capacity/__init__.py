"""Generation, storage and cables for an archipelago (Barrera-Santana and Sioshansi)."""
