"""A plan for other programs and machines: a workbook, DXF, labels and the next job's stock."""
