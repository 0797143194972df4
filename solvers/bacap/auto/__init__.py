"""What `auto` is made of: a search for the plan, and a branch and bound for the proof."""
