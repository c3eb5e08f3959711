"""Results as users get them: tied to their job, so that they lead back to its circuit."""
