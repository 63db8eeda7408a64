"""The values between stages, their topics, stamps and bytes, and how a stage is wired."""
