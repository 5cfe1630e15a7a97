def odometer(block):
    if block.started:
        block.travelled += abs(block.position - block.last)
    block.last, block.started = block.position, True
