"""Forces and torques between magnetized bodies."""
