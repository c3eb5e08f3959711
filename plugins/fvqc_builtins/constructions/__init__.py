"""How circuits are built: forwarding operations, guided circuits, and the constraint compiler."""
