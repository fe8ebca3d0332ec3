"""What the pages ask, and how a filled form and a message are put into each other's words."""
