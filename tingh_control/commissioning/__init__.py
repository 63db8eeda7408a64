"""Preparing a vehicle: checking its file, identifying it and tuning its gains."""
