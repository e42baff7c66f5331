package interop.neighbour;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CopyOnWriteArrayList;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.springframework.context.annotation.Profile;
import org.springframework.kafka.annotation.KafkaListener;
import org.springframework.kafka.support.KafkaHeaders;
import org.springframework.messaging.handler.annotation.Header;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

/** Reads each topic into its Java type, and shows what it has read. */
@RestController
@Profile("kafka")
class Listeners {
    private static final String TYPE = "spring.json.value.default.type=interop.neighbour.Listeners$";
    private static final String AS_TEXT = "value.deserializer=org.apache.kafka.common.serialization.StringDeserializer";

    record Account(UUID accountId, String username, String phone) {}

    record CatalogEvent(UUID eventId, String eventType, UUID skuId, UUID productId) {}

    record Order(String order, long total) {}

    record Seen(String topic, String key, int partition, Object value, List<String> headers, Map<String, ?> read) {}

    private final List<Seen> seen = new CopyOnWriteArrayList<>();

    @GetMapping("/seen")
    Map<String, List<Seen>> seen() {
        return Map.of("records", seen);
    }

    @KafkaListener(topics = "account-registered", groupId = "accounts", properties = TYPE + "Account")
    void account(ConsumerRecord<String, Account> record) {
        if (record.value().username().equals("poison")) {
            throw new IllegalStateException("it is poison");
        }
        note(record, Map.of());
    }

    @KafkaListener(topics = "catalog-events", groupId = "catalog", properties = TYPE + "CatalogEvent")
    void catalog(ConsumerRecord<String, CatalogEvent> record) {
        note(record, Map.of());
    }

    @KafkaListener(topics = "events", groupId = "orders", properties = TYPE + "Order")
    void order(ConsumerRecord<String, Order> record, @Header("ce_type") byte[] type) {
        note(record, Map.of("type", new String(type, StandardCharsets.UTF_8)));
    }

    @KafkaListener(topics = "account-registered-dlt", groupId = "dead", properties = AS_TEXT)
    void deadLetter(
            ConsumerRecord<String, String> record,
            @Header(KafkaHeaders.DLT_ORIGINAL_TOPIC) String topic,
            @Header(KafkaHeaders.DLT_ORIGINAL_PARTITION) int partition,
            @Header(KafkaHeaders.DLT_ORIGINAL_OFFSET) long offset,
            @Header(KafkaHeaders.DLT_ORIGINAL_TIMESTAMP) long timestamp,
            @Header(KafkaHeaders.DLT_ORIGINAL_TIMESTAMP_TYPE) String timestampType,
            @Header(KafkaHeaders.DLT_ORIGINAL_CONSUMER_GROUP) String group,
            @Header(KafkaHeaders.DLT_EXCEPTION_MESSAGE) String message) {
        List<Object> place = List.of(topic, partition, offset, timestamp, timestampType);
        note(record, Map.of("place", place, "group", group, "message", message));
    }

    private void note(ConsumerRecord<String, ?> record, Map<String, ?> read) {
        List<String> headers = new ArrayList<>();
        record.headers().forEach(header -> headers.add(header.key()));
        seen.add(new Seen(record.topic(), record.key(), record.partition(), record.value(), headers, read));
    }
}
