package interop.store;

import interop.store.api.StoreApi;
import interop.store.model.Line;
import interop.store.model.Order;
import interop.store.model.Product;
import interop.store.model.ProductPage;
import interop.store.model.Receipt;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.RestController;

/** The same handlers as in benches/http/src/lib.rs, so that only the frameworks differ. */
@RestController
public class StoreController implements StoreApi {
    private static final long PRODUCT_COUNT = 10_000;

    @Override
    public ResponseEntity<Product> getProduct(UUID id, String currency, Integer quantity, Boolean gift) {
        return ResponseEntity.ok(quote(id, currency, quantity, Boolean.TRUE.equals(gift)));
    }

    @Override
    public ResponseEntity<ProductPage> listProducts(Integer page, Integer size) {
        long start = (page - 1L) * size;
        long end = Math.min(start + size, PRODUCT_COUNT);

        List<Product> items = new ArrayList<>(size);
        for (long position = start; position < end; position++) {
            items.add(quote(new UUID(0, position), "EUR", position, false));
        }
        return ResponseEntity.ok(new ProductPage(items, page, size, PRODUCT_COUNT, end < PRODUCT_COUNT));
    }

    @Override
    public ResponseEntity<Receipt> placeOrder(Order order) {
        long cents = 0;
        for (Line line : order.getLines()) {
            cents += line.getQuantity() * line.getCents();
        }
        return ResponseEntity.status(HttpStatus.CREATED).body(new Receipt(order.getLines().size(), cents));
    }

    private static Product quote(UUID id, String currency, long quantity, boolean isGift) {
        long cents = quantity * 1999 + (isGift ? 250 : 0);
        return new Product(id, "Stovetop kettle, two litres", currency, cents, true);
    }
}
