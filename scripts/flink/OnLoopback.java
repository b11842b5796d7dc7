import java.lang.reflect.Field;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import org.apache.beam.runners.flink.FlinkJobServerDriver;

/**
 * Starts the job server on loopback alone. It runs whatever it is sent, and it listens on every
 * interface whatever --job-host says. So this replaces the address that Java takes to mean "any".
 */
class OnLoopback {
  public static void main(String[] args) throws Exception {
    Field impl = InetAddress.class.getDeclaredField("impl");
    impl.setAccessible(true);
    Object addresses = impl.get(null);
    Field any = addresses.getClass().getDeclaredField("anyLocalAddress");
    any.setAccessible(true);
    any.set(addresses, InetAddress.getLoopbackAddress());
    if (!new InetSocketAddress(0).getAddress().isLoopbackAddress()) {
      throw new IllegalStateException("this version of Java cannot be kept to loopback");
    }
    FlinkJobServerDriver.main(args);
  }
}
