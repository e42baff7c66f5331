package interop.market;

import interop.market.model.Condition;
import jakarta.persistence.Entity;
import jakarta.persistence.EnumType;
import jakarta.persistence.Enumerated;
import jakarta.persistence.GeneratedValue;
import jakarta.persistence.GenerationType;
import jakarta.persistence.Id;
import jakarta.persistence.ManyToOne;
import jakarta.persistence.Table;
import jakarta.persistence.Version;
import java.time.LocalDate;
import java.time.LocalDateTime;

@Entity
@Table(name = "products")
public class ProductEntity {
    @Id
    @GeneratedValue(strategy = GenerationType.IDENTITY)
    Long id;

    @ManyToOne(optional = false)
    CategoryEntity category;

    String name;
    String sku;
    int price;
    boolean active;
    Double weight;
    String note;

    @Enumerated(EnumType.STRING)
    Condition condition;

    LocalDate releasedOn;
    LocalDateTime deliveredAt;

    @Version
    Long version;
}
