"""What a certificate carries, and the checks that tell a genuine one: packing, signatures, verification."""
