"""What a document's words say: its equations in order, and which queue each stretch of text is about.

Blocks from `extract` come in, and statements go out. Read `statements` first.
"""
