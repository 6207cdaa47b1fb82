"""The rules for one series at a time, written out slowly and literally, sharing no code with the engine.

It keeps plain lists, and works everything out again each time. It has no complex orders, no opening trades,
no route results, and no contra tickets.
"""
