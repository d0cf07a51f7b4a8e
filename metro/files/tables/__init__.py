"""The one reader of tables: any text or workbook to titled columns with units.

`table` reads rows of any kind under the titles that a caller wants, and `samples` the long columns of a curve.
Both take their lines from `lines`, their titles from `titles`, and their words from vocabulary.toml.
"""
