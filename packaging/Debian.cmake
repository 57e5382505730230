# The .deb, which holds whatever `cmake --install` installs. scripts/package builds it.
set(CPACK_GENERATOR DEB)
set(CPACK_SOURCE_GENERATOR "")
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_PACKAGE_NAME turboferry)
set(CPACK_PACKAGE_CONTACT "Turboferry maintainers <maintainers@users.noreply.turboferry.example>"
    CACHE STRING "The package's maintainer")
set(CPACK_PACKAGE_DESCRIPTION_FILE ${CMAKE_CURRENT_LIST_DIR}/description.txt)
set(CPACK_STRIP_FILES ON)

set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION database)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# Other packages may link libot, but not the programs' private library.
get_target_property(libot_version ot SOVERSION)
file(WRITE ${TURBOFERRY_STAGE}/shlibs "libot ${libot_version} ${CPACK_PACKAGE_NAME} (= ${PROJECT_VERSION})\n")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${TURBOFERRY_STAGE}/shlibs)
# The programs need no client, but the scripts that they generate do. Debian has none for Oracle or SQL Server.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS
    "sqlite3, postgresql-client, default-mysql-client | virtual-mysql-client, openssh-client")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "bash-completion, ftp, man-db")

include(CPack)
