"""The jobs of the app, each in a process that can be stopped."""
