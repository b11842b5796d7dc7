import java.lang.reflect.Field;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.function.Consumer;
import org.apache.beam.model.jobmanagement.v1.JobApi.JobMessage;
import org.apache.beam.model.jobmanagement.v1.JobApi.JobStateEvent;
import org.apache.beam.model.pipeline.v1.RunnerApi.Pipeline;
import org.apache.beam.runners.flink.FlinkJobInvoker;
import org.apache.beam.runners.flink.FlinkJobServerDriver;
import org.apache.beam.runners.flink.FlinkPipelineOptions;
import org.apache.beam.runners.flink.FlinkPipelineRunner;
import org.apache.beam.runners.fnexecution.provisioning.JobInfo;
import org.apache.beam.runners.jobsubmission.JobInvocation;
import org.apache.beam.runners.jobsubmission.PortablePipelineRunner;
import org.apache.beam.sdk.io.FileSystems;
import org.apache.beam.sdk.options.PipelineOptionsFactory;
import org.apache.beam.sdk.util.construction.PipelineOptionsTranslation;
import org.apache.beam.vendor.grpc.v1p69p0.io.grpc.StatusRuntimeException;
import org.apache.beam.vendor.guava.v32_1_2_jre.com.google.common.util.concurrent.ListeningExecutorService;
import org.apache.flink.client.program.rest.RestClusterClient;
import org.apache.flink.configuration.GlobalConfiguration;
import org.apache.flink.configuration.RestOptions;
import org.apache.flink.runtime.client.JobCancellationException;
import org.apache.flink.util.ExceptionUtils;

/**
 * Starts Beam's job server for Flink, with two changes: it listens only on --job-host, and it can
 * cancel a job that runs on a remote cluster.
 */
class JobServer {
  /**
   * Whether the cluster already has Beam's jars. Otherwise Beam uploads all 170 MB of them with
   * each job, which takes longer than running a small job.
   */
  private static final boolean CLUSTER_HAS_JARS = Boolean.getBoolean("clusterHasJars");

  public static void main(String[] args) throws Exception {
    var config = FlinkJobServerDriver.parseArgs(args);
    listenOnlyOn(InetAddress.getByName(config.getHost()));
    FileSystems.setDefaultPipelineOptions(PipelineOptionsFactory.create());
    FlinkJobServerDriver.fromConfig(config, () -> new Invoker(config)).run();
  }

  /**
   * Restricts every server socket to host. Beam's server runs any code that it is sent, and listens
   * on every interface regardless of --job-host. So this method replaces Java's wildcard address.
   */
  private static void listenOnlyOn(InetAddress host) throws ReflectiveOperationException {
    Field impl = InetAddress.class.getDeclaredField("impl");
    impl.setAccessible(true);
    Object addresses = impl.get(null);
    Field any = addresses.getClass().getDeclaredField("anyLocalAddress");
    any.setAccessible(true);
    any.set(addresses, host);
    if (!new InetSocketAddress(0).getAddress().equals(host)) {
      throw new IllegalStateException("this version of Java cannot be made to listen only on " + host);
    }
  }

  private static class Invoker extends FlinkJobInvoker {
    Invoker(FlinkJobServerDriver.FlinkServerConfiguration config) {
      super(config);
    }

    @Override
    protected JobInvocation createJobInvocation(
        String id,
        String token,
        ListeningExecutorService executor,
        Pipeline pipeline,
        FlinkPipelineOptions options,
        PortablePipelineRunner runner) {
      if (options.getFlinkMaster().startsWith("[")) { // such as [auto], the embedded cluster
        return super.createJobInvocation(id, token, executor, pipeline, options, runner);
      }
      return new RemoteJob(
          JobInfo.create(id, options.getJobName(), token, PipelineOptionsTranslation.toProto(options)),
          executor,
          pipeline,
          options,
          CLUSTER_HAS_JARS ? new FlinkPipelineRunner(options, null, List.of()) : runner);
    }
  }

  /**
   * A job on a remote cluster. When Beam cancels such a job, it only stops waiting, and the job
   * keeps running. This class asks Flink to cancel the job, and reports it as cancelled once Flink
   * has stopped it.
   */
  private static class RemoteJob extends JobInvocation {
    private final FlinkPipelineOptions options;

    RemoteJob(
        JobInfo info,
        ListeningExecutorService executor,
        Pipeline pipeline,
        FlinkPipelineOptions options,
        PortablePipelineRunner runner) {
      super(info, executor, pipeline, tellingCancellation(runner));
      this.options = options;
    }

    private static PortablePipelineRunner tellingCancellation(PortablePipelineRunner runner) {
      return (pipeline, info) -> {
        try {
          return runner.run(pipeline, info);
        } catch (Exception e) {
          throw ExceptionUtils.findThrowable(e, JobCancellationException.class).isPresent()
              ? new CancellationException()
              : e;
        }
      };
    }

    @Override
    public void addStateListener(Consumer<JobStateEvent> listener) {
      super.addStateListener(mayLeave(listener));
    }

    @Override
    public void addMessageListener(Consumer<JobMessage> listener) {
      super.addMessageListener(mayLeave(listener));
    }

    /**
     * Wraps a listener to ignore disconnection. A disconnected listener throws an exception, which
     * would stop the other listeners from hearing that the job has ended.
     */
    private static <T> Consumer<T> mayLeave(Consumer<T> listener) {
      return news -> {
        try {
          listener.accept(news);
        } catch (StatusRuntimeException gone) {
          // The client has disconnected.
        }
      };
    }

    @Override
    public void cancel() {
      new Thread(this::cancelInFlink).start();
    }

    private void cancelInFlink() {
      var master = URI.create("//" + options.getFlinkMaster().replaceFirst("^https?://", ""));
      var config = GlobalConfiguration.loadConfiguration().set(RestOptions.ADDRESS, master.getHost());
      if (master.getPort() > 0) {
        config.set(RestOptions.PORT, master.getPort());
      }
      try (var flink = new RestClusterClient<>(config, "")) {
        // Poll, because the job may not have reached Flink yet. Its name identifies it, since Beam
        // appends a random number to the name.
        for (; !isTerminated(getState()); Thread.sleep(200)) {
          for (var job : flink.listJobs().get()) {
            if (job.getJobName().equals(options.getJobName()) && !job.getJobState().isTerminalState()) {
              flink.cancel(job.getJobId()).get();
              return;
            }
          }
        }
      } catch (Exception e) {
        throw new IllegalStateException("could not cancel the Flink job " + options.getJobName(), e);
      }
    }
  }
}
