"""A firm's order events for the Consolidated Audit Trail, read from the journal.

Sections are those of the CAT Reporting Technical Specifications for Industry Members, 4.1.0 r15.
"""
