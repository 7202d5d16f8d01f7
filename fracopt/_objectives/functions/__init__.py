"""Drivers that hand their work to the driver of an inner problem."""
