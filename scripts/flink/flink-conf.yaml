# Configuration for the job server's embedded Flink cluster. A real cluster uses its own settings.

# By default Flink gives up on a batch job at its first failed task.
restart-strategy.type: fixed-delay
restart-strategy.fixed-delay.attempts: 2
restart-strategy.fixed-delay.delay: 1 s
