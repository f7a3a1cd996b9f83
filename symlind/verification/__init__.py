"""`symlind check`, and the brute force that it compares with."""
