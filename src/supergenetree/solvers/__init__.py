"""The five correction methods, and supertrees of overlapping inputs."""
