"""What differs between two builds of a deliverable, from their files alone. It knows no Django."""
