"""What the shipments say: today's flows as they are, and the freight that was paid."""
