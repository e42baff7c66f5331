import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;

/** Posts a body with no token, and then at once with one. Prints each pair of statuses. */
public final class Retry {
    private static final HttpClient CLIENT = HttpClient.newHttpClient();

    private Retry() {}

    public static void main(String[] arguments) throws InterruptedException {
        HttpRequest.Builder plain = HttpRequest.newBuilder(URI.create(arguments[0]))
                .header("Content-Type", "text/plain")
                .POST(HttpRequest.BodyPublishers.ofString("a".repeat(Integer.parseInt(arguments[2]))));
        HttpRequest withToken = plain.copy().header("Authorization", "Bearer any").build();
        for (int round = 0; round < Integer.parseInt(arguments[1]); round++) {
            System.out.println(status(plain.build()) + " " + status(withToken));
        }
    }

    private static String status(HttpRequest request) throws InterruptedException {
        try {
            return String.valueOf(CLIENT.send(request, HttpResponse.BodyHandlers.discarding()).statusCode());
        } catch (IOException error) {
            return error.toString();
        }
    }
}
