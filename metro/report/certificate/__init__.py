"""The certificate, and the files that go with it."""
