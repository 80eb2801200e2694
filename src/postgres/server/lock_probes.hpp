// Locks that are taken or tested without waiting, so that nothing stands in line holding a worker's slot.
#pragma once

#include "postgres/server/guard.hpp"

extern "C" {
#include "catalog/pg_database.h"
#include "catalog/pg_extension.h"
#include "storage/lock.h"
}

namespace phen {

// Also false when a conflicting request is only waiting.
inline bool is_lock_free(const LOCKTAG& tag, LOCKMODE mode) {
    return server([&] {
        return LockAcquire(&tag, mode, true, true) != LOCKACQUIRE_NOT_AVAIL && LockRelease(&tag, mode, true);
    });
}

inline LOCKTAG object_tag(Oid database, Oid catalogue, Oid object) {
    LOCKTAG tag;
    SET_LOCKTAG_OBJECT(tag, database, catalogue, object, 0);
    return tag;
}

inline LOCKTAG relation_tag(Oid relation) {
    LOCKTAG tag;
    SET_LOCKTAG_RELATION(tag, MyDatabaseId, relation);
    return tag;
}

// To drop, copy, rename or move a database, a command locks it and gives other sessions five seconds to
// leave.
inline bool is_database_wanted(Oid database) {
    return !is_lock_free(object_tag(InvalidOid, DatabaseRelationId, database), RowExclusiveLock);
}

// DROP EXTENSION asks for this lock before any other, so it cannot deadlock with a worker that has it.
inline bool try_lock_extension(Oid extension) {
    const LOCKTAG tag = object_tag(MyDatabaseId, ExtensionRelationId, extension);
    return server([&] { return LockAcquire(&tag, AccessShareLock, false, true); }) != LOCKACQUIRE_NOT_AVAIL;
}

inline bool is_extension_wanted(Oid database, Oid extension) {
    return !is_lock_free(object_tag(database, ExtensionRelationId, extension), AccessShareLock);
}

inline bool has_uncommitted_writes(Oid table) {
    return !is_lock_free(relation_tag(table), ShareLock);
}

} // namespace phen
