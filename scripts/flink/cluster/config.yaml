# Flink's configuration for the hosts that scripts/flink-cluster simulates.
jobmanager.rpc.address: jobmanager
rest.address: jobmanager
taskmanager.numberOfTaskSlots: 1

# Flink's start scripts, which are not used here, would derive these sizes from one total.
# The two heap sizes add up to 1 GB.
taskmanager.cpu.cores: 1
taskmanager.memory.framework.heap.size: 128m
taskmanager.memory.task.heap.size: 896m
taskmanager.memory.framework.off-heap.size: 128m
taskmanager.memory.task.off-heap.size: 0m
taskmanager.memory.jvm-metaspace.size: 256m
taskmanager.memory.jvm-overhead.min: 192m
taskmanager.memory.jvm-overhead.max: 192m
taskmanager.memory.managed.size: 256m
taskmanager.memory.network.min: 128m
taskmanager.memory.network.max: 128m

# Each blocking exchange between steps reserves this many buffers. The default of 512 takes 16 MB.
taskmanager.network.sort-shuffle.min-buffers: 64

# By default Flink gives up on a batch job at its first failed task. A lost host can cost two
# attempts: one when its tasks fail, and one when a later task finds that its results are gone.
restart-strategy.type: fixed-delay
restart-strategy.fixed-delay.attempts: 5
restart-strategy.fixed-delay.delay: 1 s

# Detect a dead host at the first heartbeat that cannot be delivered. The heartbeat timeout keeps
# its long default, because a busy machine could exceed a short one.
heartbeat.interval: 500 ms
heartbeat.rpc-failure-threshold: 1

# A task manager may start before the job manager, so retry its registration quickly.
cluster.registration.error-delay: 500 ms
pekko.retry-gate-closed-for: 50

# Every host has Beam's jars on its class path. Load their classes once, instead of for each job.
classloader.resolve-order: parent-first
