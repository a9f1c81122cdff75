"""What happens where vehicles and trains do not keep to their plans. It is off by default."""
