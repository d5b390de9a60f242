"""The drawings and the steps of a loaded container."""
