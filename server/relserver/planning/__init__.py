"""Planning: least-cost redundancy, allocation of a target, and stocks of spares."""
