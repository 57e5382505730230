// The part of the PostgreSQL dialect that makes the class roles and gives them their rights.
#pragma once

#include "core/dialects/dialect.h"

namespace tf {

class PostgresqlSecurity : public Dialect {
 public:
  [[nodiscard]] Statements provideSchema(std::string_view schema) const override;
  [[nodiscard]] std::string roleIsOurs(const Schema& schema, const Role& role) const override;
  [[nodiscard]] Statements requireOwnRole(const Schema& schema, const Role& role,
                                          std::string_view otherNames) const override;
  [[nodiscard]] Statements provideRole(const Schema& schema, const Role& role,
                                       const std::string& tablespace) const override;
  [[nodiscard]] Statements retireOtherRoles(const Schema& schema, const std::string& names) const override;
  [[nodiscard]] Ddl resetRights(const Schema& schema, const Role& role) const override;
  [[nodiscard]] Ddl shareKeptBytes(const Schema& schema, const std::vector<Role>& roles) const override;
  [[nodiscard]] Statements withholdRights(const Schema& schema) const override;

 private:
  [[nodiscard]] std::string ownTableList(const Schema& schema) const;
};

}  // namespace tf
