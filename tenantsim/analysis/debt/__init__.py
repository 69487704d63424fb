"""What the simulated leases mean for the loans secured on them."""
