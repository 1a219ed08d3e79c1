"""Running the other published methods: any EEG channels, and no training library."""
