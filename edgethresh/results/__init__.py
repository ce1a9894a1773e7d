"""What a frame yields: the result with its measurements, its record, the wire format and the subscriber."""
