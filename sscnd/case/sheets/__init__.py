"""From sheets to drafts: which table a sheet is, where its header and rows are, and what its columns mean."""
