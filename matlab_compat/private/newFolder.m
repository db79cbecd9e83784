function [folder, cleanup] = newFolder()
%NEWFOLDER A temporary folder that lasts as long as the variable CLEANUP.
mlock();  % CLEANUP may outlive a `clear all`
folder = tempname();
[made, message] = mkdir(folder);
if ~made || ~isempty(message)
    error('magtense_cyl:engine', 'cannot make the temporary folder %s: %s', folder, message);
end
cleanup = onCleanup(@() removeFolder(folder));
end

function removeFolder(folder)
if exist('OCTAVE_VERSION', 'builtin')  % at exit, Octave no longer finds private functions
    confirm_recursive_rmdir(false, 'local');
end
[~] = rmdir(folder, 's');
end
