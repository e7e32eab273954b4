"""Descriptors, their characteristic values, and segmentation."""
