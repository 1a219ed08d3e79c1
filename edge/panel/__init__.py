"""The rider's buttons, light and buzzer."""
