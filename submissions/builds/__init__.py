"""A build, from the button to its outputs.

- `control` freezes the inputs into a row, and wakes a worker
- `celery` carries that message, on one machine through `folder_queue`
- `worker` claims the row, and watches over `child`, the process that runs the kind's engine
- `watching` holds a child to the limits, and `signals` is where the work that follows a build joins in
- `handover` is what those two pass to each other
- `publishing` records how the build ended
- `recovery` is what happens when a worker dies, or the broker loses a message
- `outages` waits for a database that is away, and `presence` knows which workers are alive
"""
