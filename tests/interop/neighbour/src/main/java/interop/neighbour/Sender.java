package interop.neighbour;

import java.util.Map;
import org.springframework.context.annotation.Profile;
import org.springframework.kafka.core.KafkaTemplate;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

/** Sends what a check gives it, and answers once Kafka has it. */
@RestController
@Profile("kafka")
class Sender {
    private final KafkaTemplate<String, Object> json;
    private final KafkaTemplate<String, byte[]> raw;

    Sender(KafkaTemplate<String, Object> json, KafkaTemplate<String, byte[]> raw) {
        this.json = json;
        this.raw = raw;
    }

    @PostMapping("/json/{topic}")
    void sendJson(@PathVariable String topic, @RequestParam String key, @RequestBody Map<String, Object> event) {
        json.send(topic, key, event).join();
    }

    /** With no body, it is a tombstone. */
    @PostMapping("/raw/{topic}")
    void sendRaw(@PathVariable String topic, @RequestParam String key, @RequestBody(required = false) byte[] value) {
        raw.send(topic, key, value).join();
    }
}
