// Runs Tomcat with the server.xml of the folder that it is given, and holds every request.
// It prints its port, and answers each line of input with the requests that it holds and that wait.
// The line "release" lets them all go.

import java.io.File;
import java.util.Scanner;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.catalina.connector.Request;
import org.apache.catalina.connector.Response;
import org.apache.catalina.startup.CatalinaBaseConfigurationSource;
import org.apache.catalina.startup.Tomcat;
import org.apache.catalina.valves.ValveBase;
import org.apache.tomcat.util.threads.ThreadPoolExecutor;

public class HoldingTomcat {
    public static void main(String[] arguments) throws Exception {
        var held = new AtomicInteger();
        var release = new CompletableFuture<Void>();
        var tomcat = new Tomcat();
        tomcat.setBaseDir(arguments[0]);
        tomcat.init(new CatalinaBaseConfigurationSource(new File(arguments[0]), "server.xml"));
        tomcat.getEngine().getPipeline().addValve(new ValveBase() {
            @Override
            public void invoke(Request request, Response response) {
                held.incrementAndGet();
                release.join();
            }
        });
        tomcat.start();

        var connector = tomcat.getService().findConnectors()[0];
        var threads = (ThreadPoolExecutor) connector.getProtocolHandler().getExecutor();
        System.out.println(connector.getLocalPort());
        for (var input = new Scanner(System.in); input.hasNextLine(); ) {
            var line = input.nextLine();
            System.out.println(held.get() + " " + threads.getQueue().size());
            if (line.equals("release")) release.complete(null);
        }
        System.exit(0);
    }
}
