package interop.neighbour;

import java.util.Map;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.Serializer;
import org.apache.kafka.common.serialization.StringSerializer;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Profile;
import org.springframework.kafka.core.DefaultKafkaProducerFactory;
import org.springframework.kafka.core.KafkaTemplate;
import org.springframework.kafka.listener.DeadLetterPublishingRecoverer;
import org.springframework.kafka.listener.DefaultErrorHandler;
import org.springframework.kafka.support.serializer.JacksonJsonSerializer;
import org.springframework.util.backoff.FixedBackOff;

/** Producers of bare JSON and of raw bytes, and Spring's own dead letters. */
@Configuration
@Profile("kafka")
class Templates {
    private final Map<String, Object> settings;

    Templates(@Value("${KAFKA_BROKERS}") String brokers) {
        settings = Map.of(
                ProducerConfig.BOOTSTRAP_SERVERS_CONFIG, brokers,
                ProducerConfig.COMPRESSION_TYPE_CONFIG, "zstd");
    }

    @Bean
    KafkaTemplate<String, Object> json() {
        return template(new JacksonJsonSerializer<>().noTypeInfo());
    }

    @Bean
    KafkaTemplate<String, byte[]> raw() {
        return template(new ByteArraySerializer());
    }

    @Bean
    DefaultErrorHandler errorHandler(KafkaTemplate<String, Object> json) {
        return new DefaultErrorHandler(new DeadLetterPublishingRecoverer(json), new FixedBackOff(0, 0));
    }

    private <T> KafkaTemplate<String, T> template(Serializer<T> values) {
        return new KafkaTemplate<>(new DefaultKafkaProducerFactory<>(settings, new StringSerializer(), values));
    }
}
