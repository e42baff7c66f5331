package interop.neighbour;

import java.util.Map;
import org.springframework.cloud.openfeign.FeignClient;
import org.springframework.web.bind.annotation.PostMapping;

/** Finds the Sestina service in Eureka. */
@FeignClient(name = "member-service", path = "/member")
interface MemberClient {
    @PostMapping("/api/v1/instance")
    Map<String, String> instance();
}
