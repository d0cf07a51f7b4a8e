"""From a campaign to its result and its documents."""
