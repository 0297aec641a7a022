"""The compiled part of the model: inside and outside passes, and drawing histories."""
